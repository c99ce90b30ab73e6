import './log.test';
