import './learning.test';
