import './resume.test';
