package io.stampring.internal.layout;

/**
 * The offsets of the one-byte locks that say who is alive. They lie far past the end of any file, so they guard no
 * data even where locks are mandatory.
 *
 * <p>A role has two. Its <em>claim</em> lock is the right to write the role's words, and is never probed. Its
 * <em>alive</em> lock is what others probe, and is taken only once the words no longer describe a dead predecessor.
 */
public final class Locks {
    public static final long CLAIM_BASE = 1L << 60;
    public static final long MAX_ROLES = 1L << 32;
    public static final long ALIVE_BASE = CLAIM_BASE + MAX_ROLES;
    /** Held on a file under its temporary name. */
    public static final long CREATOR = ALIVE_BASE + MAX_ROLES;

    public static final long NAME_BASE = 1L << 61;

    public static final int PUBLISHER_ROLE = 0;
    public static final int FIRST_ROW_ROLE = 1;
    /** Alive while a ring is being replaced by its successor. */
    public static final int ROLLER_ROLE = 1 << 16;

    private Locks() {}

    public static int rowRole(int row) {
        return FIRST_ROW_ROLE + row;
    }

    public static long claim(int role) {
        return CLAIM_BASE + role;
    }

    public static long alive(int role) {
        return ALIVE_BASE + role;
    }

    /** The lock that the user of a durable name holds: the top 60 bits of the name's 64-bit FNV-1a hash pick it. */
    public static long name(byte[] utf8) {
        return NAME_BASE + (hash(utf8) >>> 4);
    }

    /** 64-bit FNV-1a. */
    public static long hash(byte[] utf8) {
        long hash = 0xCBF29CE484222325L;
        for (byte b : utf8) {
            hash = (hash ^ (b & 0xFF)) * 0x100000001B3L;
        }
        return hash;
    }
}
