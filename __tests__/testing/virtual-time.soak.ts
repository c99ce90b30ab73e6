import './virtual-time.test';
