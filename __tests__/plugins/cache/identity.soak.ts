import './identity.test';
