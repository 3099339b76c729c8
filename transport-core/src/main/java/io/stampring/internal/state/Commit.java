package io.stampring.internal.state;

/** A version's record. Mutable, so that one can be filled again and again. */
public final class Commit {
    public long version;
    public int root;
    public long keys;
    public long ring;
    /** -1 until a commit names one. */
    public long position = -1;

    void copy(Commit other) {
        version = other.version;
        root = other.root;
        keys = other.keys;
        ring = other.ring;
        position = other.position;
    }
}
