package io.stampring.internal.os;

/** A mapped file. Its addresses stay safe to touch until {@link #unmap}, or for as long as this object is reachable. */
public interface Mapping {
    long address();

    /** Faults every page in, and changes no byte. */
    void preTouch();

    /** Keeps the pages in RAM. */
    void lockInMemory();

    /**
     * Cuts it off from the file, where the platform can: a thread that still uses it reads zeros and writes to nobody.
     * It is one step. A thread that had found no subscribers among zeros, and could still reach the slots, would do
     * harm.
     */
    void revoke();

    /** Gives the addresses back now. Only for a mapping that no other thread has seen. */
    void unmap();
}
