import './flow.test';
