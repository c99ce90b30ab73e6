import './beliefs.test';
