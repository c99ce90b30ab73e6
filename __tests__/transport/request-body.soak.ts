import './request-body.test';
