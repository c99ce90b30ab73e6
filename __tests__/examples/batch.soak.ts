import './batch.test';
