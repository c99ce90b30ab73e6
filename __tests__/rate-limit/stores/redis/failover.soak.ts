import './failover.test';
