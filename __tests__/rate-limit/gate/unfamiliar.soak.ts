import './unfamiliar.test';
