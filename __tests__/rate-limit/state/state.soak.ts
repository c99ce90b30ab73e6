import './state.test';
