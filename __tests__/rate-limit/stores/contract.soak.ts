import './contract.test';
