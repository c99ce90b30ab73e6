// Compiles what nearly every test imports, once. With an empty cache each worker would do it too.
import '../../src/index';

export default (): void => {};
