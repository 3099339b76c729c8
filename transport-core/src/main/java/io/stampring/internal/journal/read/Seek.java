package io.stampring.internal.journal.read;

import static io.stampring.ring.MessageHandler.NO_TIME;

import io.stampring.StampringException;
import java.util.ArrayDeque;
import java.util.OptionalLong;

/** What a {@link StoredSource}'s last seek asked for, and how far it has got. */
final class Seek {
    final ArrayDeque<StampringException> laterFaults = new ArrayDeque<>();
    OptionalLong ringId = OptionalLong.empty();
    /** Whether the listener knows of that ring's run already. */
    boolean isAnnounced;
    /** Whether the call has yet to return. It keeps a cut, since the reader may be made a source afterwards. */
    boolean isUnderWay;
    /** Whether it passes over gaps, and over all before its message. */
    boolean searching;
    /** Whether the search came to its message, or to a loss that may hide that. */
    boolean found;

    long messagesToPass;
    /** Messages are passed over until one is of this time or later. {@code NO_TIME} from then on. */
    long earliestTime = NO_TIME;
    /** Whether it found no segment, so that all that the journal is ever given comes after it. */
    boolean beforeFirstSegment;
    /** Whether an item has begun at or before the position. */
    boolean reached;
    /** Where a run ended that was read elsewhere, and that is no loss if it is gone from here. */
    long endReadElsewhere = -1;
    /** Whether the listener has been told why a recording ends early. */
    boolean endExplained;
    /** Whether the run that it came to is yet to be announced, ahead of the faults that it met on the way. */
    boolean runComesFirst;
    /** Whether it is on its way to a sequence, and so must not go on across runs that are lost. */
    boolean staysInRun;
}
