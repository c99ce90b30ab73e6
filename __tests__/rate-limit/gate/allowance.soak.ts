import './allowance.test';
