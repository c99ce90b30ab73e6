import './cases.test';
