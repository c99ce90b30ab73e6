import './secrets.test';
