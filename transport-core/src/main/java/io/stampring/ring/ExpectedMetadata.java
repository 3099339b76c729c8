package io.stampring.ring;

import static io.stampring.StampringException.Reason.MISMATCH;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.stampring.StampringException;
import io.stampring.internal.layout.RingGeometry;
import io.stampring.internal.layout.RingHeader;
import io.stampring.internal.ring.RingFile;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** What a publisher or subscriber takes a ring's messages to be. Null stands for "anything". Immutable. */
final class ExpectedMetadata {
    static final ExpectedMetadata ANY = new ExpectedMetadata(null, null);

    private final @Nullable String contentType;
    private final byte @Nullable [] schema;

    private ExpectedMetadata(@Nullable String contentType, byte @Nullable [] schema) {
        this.contentType = contentType;
        this.schema = schema;
    }

    ExpectedMetadata withContentType(String text) {
        RingGeometry.checkRange(
                "the content type's length in bytes", text.getBytes(UTF_8).length, 0, RingGeometry.MAX_CONTENT_TYPE);
        return new ExpectedMetadata(text, schema);
    }

    ExpectedMetadata withSchema(byte[] bytes) {
        RingGeometry.checkRange("the schema's length", bytes.length, 0, RingGeometry.MAX_SCHEMA);
        return new ExpectedMetadata(contentType, bytes.clone());
    }

    /** With that ring's in place of "anything". */
    ExpectedMetadata orElseOf(RingHeader ring) {
        return new ExpectedMetadata(
                contentType != null ? contentType : ring.contentType(), schema != null ? schema : ring.schema());
    }

    @Nullable
    String contentType() {
        return contentType;
    }

    byte @Nullable [] schema() {
        return schema;
    }

    void check(RingFile ring) {
        String actual = ring.header().contentType();
        if (contentType != null && !contentType.equals(actual)) {
            throw mismatch(ring, describe(actual), describe(contentType));
        }
        if (schema != null && !Arrays.equals(schema, ring.header().schema())) {
            throw mismatch(ring, describe(ring.header().schema()), describe(schema));
        }
    }

    private static StampringException mismatch(RingFile ring, String actual, String expected) {
        return new StampringException(
                MISMATCH,
                ring.shared().path() + " has " + actual + ", but " + expected
                        + " was expected; use another ring, or bring both sides to one version, which `stampring roll` does for the ring");
    }

    private static String describe(String contentType) {
        return contentType.isEmpty() ? "no content type" : "the content type '" + contentType + "'";
    }

    private static String describe(byte[] schema) {
        CRC32C crc = new CRC32C();
        crc.update(schema);
        return schema.length == 0
                ? "no schema"
                : "a schema of " + schema.length + " bytes (CRC-32C " + Long.toHexString(crc.getValue()) + ")";
    }
}
