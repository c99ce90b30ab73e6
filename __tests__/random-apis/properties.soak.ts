import './properties.test';
