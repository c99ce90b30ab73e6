import './fault-run.test';
