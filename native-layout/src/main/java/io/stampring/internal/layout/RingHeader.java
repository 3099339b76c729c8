package io.stampring.internal.layout;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * The constant part of a ring: its fields in the {@link FileHeader}, and the metadata that follows the header.
 *
 * <pre>
 *  64  slot count          80  spill size             96  CRC-32C of the metadata
 *  68  slot size           88  content type length   104  the ring that a roll replaced by this one, or 0
 *  72  longest message     92  schema length         112  the latest of its line that had messages, or 0
 *  76  subscriber rows                               120  how many sequences that had
 *                                                    256  content type (UTF-8), then schema
 * </pre>
 */
public final class RingHeader {
    public static final int SLOTS_OFFSET = 64;
    public static final int SLOT_SIZE_OFFSET = 68;
    public static final int MAX_MESSAGE_OFFSET = 72;
    public static final int ROWS_OFFSET = 76;
    public static final int SPILL_SIZE_OFFSET = 80;
    public static final int CONTENT_TYPE_LENGTH_OFFSET = 88;
    public static final int SCHEMA_LENGTH_OFFSET = 92;
    public static final int METADATA_CHECKSUM_OFFSET = 96;
    public static final int PREVIOUS_ID_OFFSET = 104;
    public static final int LAST_USED_ID_OFFSET = 112;
    public static final int LAST_USED_END_OFFSET = 120;

    private final FileHeader file;
    private final RingGeometry geometry;
    private final byte[] metadata;
    private final int contentTypeLength;
    private final Lineage lineage;

    /** The rings that this one comes from by rolling. */
    public record Lineage(long previousId, long lastUsedId, long lastUsedEnd) {
        public static final Lineage NONE = new Lineage(0, 0, 0);

        /** Of the successor of the ring that has this lineage. */
        public Lineage next(long id, long published) {
            return published > 0 ? new Lineage(id, id, published) : new Lineage(id, lastUsedId, lastUsedEnd);
        }
    }

    /** A durable name that a new ring starts with, and the places in that list of those that it follows. */
    public record Durable(String name, List<Integer> upstreams) {}

    /** Reads the start of a file: {@code length} bytes, or fewer if the file ends. */
    @FunctionalInterface
    public interface Source {
        byte[] read(int length);
    }

    private RingHeader(FileHeader file, RingGeometry geometry, byte[] metadata, ByteBuffer view) {
        this.file = file;
        this.geometry = geometry;
        this.metadata = metadata;
        contentTypeLength = view.getInt(CONTENT_TYPE_LENGTH_OFFSET);
        lineage = new Lineage(
                view.getLong(PREVIOUS_ID_OFFSET),
                view.getLong(LAST_USED_ID_OFFSET),
                view.getLong(LAST_USED_END_OFFSET));
    }

    /** The bytes that a new ring starts with, through the publisher block. The rest of the file is zero. */
    public static byte[] encode(RingGeometry geometry, byte[] contentType, byte[] schema, long id, long createdMillis) {
        return encode(geometry, contentType, schema, id, createdMillis, Lineage.NONE, List.of());
    }

    /** The same, through the rows of its durable names, each of which is away at sequence 0. */
    public static byte[] encode(
            RingGeometry geometry,
            byte[] contentType,
            byte[] schema,
            long id,
            long createdMillis,
            Lineage lineage,
            List<Durable> durables) {
        int publisherBlock = (int) geometry.publisherBlockOffset();
        byte[] bytes = new byte[(int) geometry.rowOffset(durables.size())];
        ByteBuffer view = FileHeader.view(bytes)
                .put(FileHeader.LENGTH, contentType)
                .put(FileHeader.LENGTH + contentType.length, schema)
                .putLong(FileHeader.REQUIRED_FEATURES_OFFSET, geometry.timestamps() ? FileHeader.FEATURE_TIMESTAMPS : 0)
                .putInt(SLOTS_OFFSET, geometry.slots())
                .putInt(SLOT_SIZE_OFFSET, geometry.slotSize())
                .putInt(MAX_MESSAGE_OFFSET, geometry.maxMessage())
                .putInt(ROWS_OFFSET, geometry.rows())
                .putLong(SPILL_SIZE_OFFSET, geometry.spillSize())
                .putInt(CONTENT_TYPE_LENGTH_OFFSET, contentType.length)
                .putInt(SCHEMA_LENGTH_OFFSET, schema.length)
                .putLong(PREVIOUS_ID_OFFSET, lineage.previousId())
                .putLong(LAST_USED_ID_OFFSET, lineage.lastUsedId())
                .putLong(LAST_USED_END_OFFSET, lineage.lastUsedEnd())
                .putLong(publisherBlock + PublisherBlock.CURSOR_OFFSET, -1);
        for (int row = 0; row < durables.size(); row++) {
            encodeRow(view, (int) geometry.rowOffset(row), durables.get(row));
        }
        view.putInt(METADATA_CHECKSUM_OFFSET, checksum(metadata(bytes, geometry)));
        new FileHeader(FileHeader.KIND_RING, geometry.fileLength(), id, createdMillis).encode(bytes);
        return bytes;
    }

    /** Reads and validates the constant part of a ring. */
    public static RingHeader decode(Source source, long actualLength) throws LayoutException {
        byte[] bytes = source.read(FileHeader.LENGTH);
        FileHeader file = FileHeader.decode(bytes, actualLength, FileHeader.KIND_RING);
        ByteBuffer view = FileHeader.view(bytes);
        RingGeometry geometry = geometry(view);
        if (geometry.fileLength() != file.fileLength()) {
            throw LayoutException.damaged("its length does not match its geometry");
        }
        byte[] metadata = metadata(source.read(FileHeader.LENGTH + geometry.metadataLength()), geometry);
        if (checksum(metadata) != view.getInt(METADATA_CHECKSUM_OFFSET)) {
            throw LayoutException.damaged("its metadata checksum is wrong");
        }
        return new RingHeader(file, geometry, metadata, view);
    }

    public FileHeader file() {
        return file;
    }

    public RingGeometry geometry() {
        return geometry;
    }

    public Lineage lineage() {
        return lineage;
    }

    public String contentType() {
        return new String(metadata, 0, contentTypeLength, UTF_8);
    }

    public byte[] schema() {
        return Arrays.copyOfRange(metadata, contentTypeLength, metadata.length);
    }

    private static void encodeRow(ByteBuffer view, int at, Durable durable) {
        long word = RowLayout.word(1, RowLayout.DELIVERY_DURABLE, RowLayout.STATE_ACTIVE);
        byte[] name = durable.name().getBytes(UTF_8);
        view.putLong(at + RowLayout.WORD_OFFSET, word)
                .put(at + RowLayout.NAME_OFFSET, (byte) name.length)
                .put(at + RowLayout.NAME_OFFSET + 1, name);
        for (int i = 0; i < durable.upstreams().size(); i++) {
            view.putLong(
                    at + RowLayout.UPSTREAMS_OFFSET + i * Long.BYTES,
                    RowLayout.link(word, durable.upstreams().get(i)));
        }
    }

    private static RingGeometry geometry(ByteBuffer view) throws LayoutException {
        try {
            int contentType = view.getInt(CONTENT_TYPE_LENGTH_OFFSET);
            int schema = view.getInt(SCHEMA_LENGTH_OFFSET);
            RingGeometry.checkRange("the content type length", contentType, 0, RingGeometry.MAX_CONTENT_TYPE);
            RingGeometry.checkRange("the schema length", schema, 0, RingGeometry.MAX_SCHEMA);
            return new RingGeometry(
                    view.getInt(SLOTS_OFFSET),
                    view.getInt(SLOT_SIZE_OFFSET),
                    view.getInt(MAX_MESSAGE_OFFSET),
                    view.getLong(SPILL_SIZE_OFFSET),
                    view.getInt(ROWS_OFFSET),
                    contentType + schema,
                    (view.getLong(FileHeader.REQUIRED_FEATURES_OFFSET) & FileHeader.FEATURE_TIMESTAMPS) != 0);
        } catch (IllegalArgumentException e) {
            throw LayoutException.damaged(String.valueOf(e.getMessage()));
        }
    }

    private static byte[] metadata(byte[] start, RingGeometry geometry) {
        int end = FileHeader.LENGTH + geometry.metadataLength();
        return Arrays.copyOfRange(Arrays.copyOf(start, end), FileHeader.LENGTH, end);
    }

    private static int checksum(byte[] bytes) {
        CRC32C crc = new CRC32C();
        crc.update(bytes);
        return (int) crc.getValue();
    }
}
