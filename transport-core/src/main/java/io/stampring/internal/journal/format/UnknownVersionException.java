package io.stampring.internal.journal.format;

import io.stampring.StampringException;

/** A file that a newer release wrote, which a writer must not take for damage and pass over. */
public final class UnknownVersionException extends StampringException {
    private static final long serialVersionUID = 1L;

    UnknownVersionException(String name, long version) {
        super(
                Reason.BAD_FILE,
                name + " has format version " + Long.toUnsignedString(version) + ", and this release reads up to "
                        + RecordLayout.VERSION_BLOCKS + "; upgrade Stampring");
    }
}
