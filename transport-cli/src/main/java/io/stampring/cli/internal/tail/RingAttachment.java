package io.stampring.cli.internal.tail;

import java.nio.file.Path;
import java.util.function.LongSupplier;

/**
 * Where a tail stands as it begins on one ring file, for a sink that reads that file itself too.
 *
 * @param position the first sequence that the tail will read
 * @param floor the user does not want what lies before this sequence
 * @param follower whether a gap may stand for messages that the ring retains, but that an upstream has not finished
 * @param lastEpoch the tail ends with this epoch; asking may take a system call
 */
public record RingAttachment(
        Path path, long ringId, long position, long floor, boolean follower, LongSupplier lastEpoch) {}
