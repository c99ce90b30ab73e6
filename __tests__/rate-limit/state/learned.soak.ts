import './learned.test';
