import './file-store.test';
