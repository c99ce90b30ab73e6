import './recorder.test';
