package io.stampring.internal.journal.format;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.RingHeader;
import io.stampring.ring.RingInfo;
import io.stampring.ring.RunInfo;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What is known of the ring that messages come from, which is enough to make another like it. Recordings and bridges
 * carry it in one form:
 *
 * <pre>
 *  0 ring id (8)   8 longest message (4)   12 content type's length (4)   16 content type, then schema
 * </pre>
 *
 * <p>Its {@link #flags} travel beside that, in the type field of the record or envelope, which release 0.1.0 ignores.
 */
@SuppressWarnings("ArrayRecordComponent") // never compared, and never changed
public record Source(long id, int maxMessage, String contentType, byte[] schema, boolean timestamps) {
    private static final int FIXED_LENGTH = 16;
    private static final int FLAG_TIMESTAMPS = 1;

    private static final char REPLACEMENT = '\uFFFD';
    /** Release 0.1.0 writes the three bytes of a replacement character for each byte that is not UTF-8. */
    private static final int LONGEST_ENCODED_TYPE = 3 * RingGeometry.MAX_CONTENT_TYPE;

    public static final int MAX_LENGTH = FIXED_LENGTH + LONGEST_ENCODED_TYPE + RingGeometry.MAX_SCHEMA;

    /** A C program can give a ring a content type that is not UTF-8, and that outgrows a ring once it is decoded. */
    public Source {
        if (!fitsRing(contentType)) {
            contentType = contentType.replace(REPLACEMENT, '?');
        }
    }

    /** Of a ring without timestamps. */
    public Source(long id, int maxMessage, String contentType, byte[] schema) {
        this(id, maxMessage, contentType, schema, false);
    }

    public static Source of(RingInfo ring) {
        return new Source(ring.id(), ring.maxMessage(), ring.contentType(), ring.schema(), ring.hasTimestamps());
    }

    public static Source of(RingHeader header) {
        return new Source(
                header.file().id(),
                header.geometry().maxMessage(),
                header.contentType(),
                header.schema(),
                header.geometry().timestamps());
    }

    public static Source of(RunInfo run) {
        return new Source(run.ringId(), run.maxMessage(), run.contentType(), run.schema(), run.hasTimestamps());
    }

    public RunInfo run() {
        return new RunInfo(id, maxMessage, contentType, schema, timestamps);
    }

    /** Null if the bytes are malformed. */
    public static @Nullable Source decode(DirectBuffer bytes) {
        if (bytes.capacity() < FIXED_LENGTH) {
            return null;
        }
        int maxMessage = bytes.getInt(Long.BYTES);
        int typeLength = bytes.getInt(Long.BYTES + Integer.BYTES);
        long schemaLength = (long) bytes.capacity() - FIXED_LENGTH - typeLength;
        if (!within(maxMessage, RingGeometry.MAX_MESSAGE)
                || !within(typeLength, LONGEST_ENCODED_TYPE)
                || !within(schemaLength, RingGeometry.MAX_SCHEMA)) {
            return null;
        }
        String contentType = bytes.getStringWithoutLengthUtf8(FIXED_LENGTH, typeLength);
        byte[] schema = new byte[(int) schemaLength];
        bytes.getBytes(FIXED_LENGTH + typeLength, schema);
        Source source = new Source(bytes.getLong(0), maxMessage, contentType, schema);
        return fitsRing(source.contentType) ? source : null;
    }

    public DirectBuffer encode() {
        byte[] type = contentType.getBytes(UTF_8);
        ByteBuffer bytes =
                ByteBuffer.allocate(FIXED_LENGTH + type.length + schema.length).order(LITTLE_ENDIAN);
        return new UnsafeBuffer(bytes.putLong(id)
                .putInt(maxMessage)
                .putInt(type.length)
                .put(type)
                .put(schema));
    }

    public int flags() {
        return timestamps ? FLAG_TIMESTAMPS : 0;
    }

    /** Flags that this release does not know are ignored. */
    public Source withFlags(int flags) {
        return new Source(id, maxMessage, contentType, schema, (flags & FLAG_TIMESTAMPS) != 0);
    }

    /** Whether its messages mean the same as the other's. */
    public boolean hasMetadataOf(Source other) {
        return contentType.equals(other.contentType) && Arrays.equals(schema, other.schema);
    }

    private static boolean fitsRing(String contentType) {
        return contentType.getBytes(UTF_8).length <= RingGeometry.MAX_CONTENT_TYPE;
    }

    private static boolean within(long value, int max) {
        return value >= 0 && value <= max;
    }
}
