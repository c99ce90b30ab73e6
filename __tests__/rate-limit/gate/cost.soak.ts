import './cost.test';
