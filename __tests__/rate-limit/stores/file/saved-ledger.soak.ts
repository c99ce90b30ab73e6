import './saved-ledger.test';
