import './pacing.test';
