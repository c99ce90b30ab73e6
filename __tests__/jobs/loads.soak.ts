import './loads.test';
