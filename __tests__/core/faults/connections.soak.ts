import './connections.test';
