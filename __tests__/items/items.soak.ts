import './items.test';
