import './services.test';
