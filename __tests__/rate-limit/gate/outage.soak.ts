import './outage.test';
