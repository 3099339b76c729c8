package io.stampring.benchmarks.state;

/** Holds a value for each of the keys from 0 up. A value starts with its key's number. */
interface Store {
    void commit(int key);

    /** Takes a snapshot, and returns the number in the value. */
    int lookUp(int key);

    /** Bytes of file that are ample for this many keys. */
    static long capacity(int keys) {
        return (32L << 20) + 256L * keys;
    }
}
