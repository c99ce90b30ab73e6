import './guarantees.test';
