import './reserve.test';
