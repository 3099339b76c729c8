package io.stampring.cli.internal.capture;

import io.stampring.cli.internal.framing.BadInput;
import io.stampring.cli.internal.framing.Bytes;
import io.stampring.ring.MessageHandler;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;

/** The pcapng format: sections of blocks, each section with its own byte order and interfaces. */
final class PcapngReader extends CaptureReader {
    private static final int SECTION = 0x0A0D0D0A;
    private static final int INTERFACE = 1;
    private static final int OBSOLETE_PACKET = 2;
    private static final int SIMPLE_PACKET = 3;
    private static final int ENHANCED_PACKET = 6;

    private static final long BYTE_ORDER_MAGIC = 0x1A2B3C4D;
    private static final int EMPTY_BLOCK = 12;
    private static final int TRAILER = 4;
    private static final int SECTION_HEADER = 24;
    private static final int INTERFACE_HEADER = 16;
    private static final int SIMPLE_HEADER = 12;
    private static final int PACKET_HEADER = 28;

    private static final int OPTION_HEADER = 4;
    private static final int END_OF_OPTIONS = 0;
    private static final int IF_TSRESOL = 9;
    private static final int IF_TSOFFSET = 14;
    private static final int PACKET_FLAGS = 2;
    /** The link's errors, but for a long frame and a short pause before it, which leave its bytes sound. */
    private static final long DAMAGE_FLAGS = 0xF500_0000L;

    private static final int MOST_INTERFACES = 1 << 16;

    private final List<Interface> interfaces = new ArrayList<>();
    /** Where the block's trailer starts. */
    private int end;

    private record Interface(int linkType, long snapLength, long ticksPerSecond, long offsetSeconds) {
        long nanos(long ticks) {
            long seconds = Long.divideUnsigned(ticks, ticksPerSecond) + offsetSeconds;
            long rest = Long.remainderUnsigned(ticks, ticksPerSecond);
            long fraction;
            if (ticksPerSecond <= Long.MAX_VALUE / NANOS_PER_SECOND) {
                fraction = rest * NANOS_PER_SECOND / ticksPerSecond;
            } else if (ticksPerSecond % NANOS_PER_SECOND == 0) {
                fraction = rest / (ticksPerSecond / NANOS_PER_SECOND);
            } else {
                int bits = Long.numberOfTrailingZeros(ticksPerSecond);
                fraction = Math.multiplyHigh(rest, NANOS_PER_SECOND) << (Long.SIZE - bits)
                        | (rest * NANOS_PER_SECOND) >>> bits;
            }
            boolean representable = seconds >= 0 && seconds < Long.MAX_VALUE / NANOS_PER_SECOND;
            return representable ? seconds * NANOS_PER_SECOND + fraction : MessageHandler.NO_TIME;
        }
    }

    PcapngReader(InputStream input) {
        super(input);
        time = MessageHandler.NO_TIME;
    }

    @Override
    boolean next() throws IOException {
        while (nextRecord()) {
            int type = readBlock();
            if (type == SECTION) {
                readSection();
            } else if (type == INTERFACE) {
                readInterface();
            } else if (type == SIMPLE_PACKET) {
                readSimplePacket();
                return true;
            } else if (type == ENHANCED_PACKET || type == OBSOLETE_PACKET) {
                readPacket(type);
                return true;
            }
        }
        return false;
    }

    @Override
    int interfaces() {
        return interfaces.size();
    }

    private int readBlock() throws IOException {
        require(EMPTY_BLOCK);
        int type = (int) u32(0);
        if (type == SECTION) {
            bigEndian = u8(8) == 0x1A;
            if (u32(8) != BYTE_ORDER_MAGIC) {
                throw damaged("a section does not say its byte order");
            }
        }
        long total = u32(4);
        if (total < EMPTY_BLOCK || total % Integer.BYTES != 0) {
            throw damaged("a block claims " + total + " bytes");
        }
        require(total);
        end = (int) total - TRAILER;
        if (u32(end) != total) {
            throw damaged("the two lengths of a block differ");
        }
        return type;
    }

    private void readSection() throws BadInput {
        checkHolds(SECTION_HEADER);
        if (u16(12) != 1) {
            throw new BadInput("it is pcapng of version " + u16(12) + ", not 1; convert it with editcap");
        }
        interfaces.clear();
    }

    private void readInterface() throws BadInput {
        checkHolds(INTERFACE_HEADER);
        if (interfaces.size() == MOST_INTERFACES) {
            throw damaged("a section has over " + MOST_INTERFACES + " interfaces");
        }
        long ticksPerSecond = 1_000_000;
        long offsetSeconds = 0;
        for (int at = INTERFACE_HEADER; at < end && u16(at) != END_OF_OPTIONS; ) {
            int size = u16(at + 2);
            int value = at + OPTION_HEADER;
            checkHolds((long) value + size);
            if (u16(at) == IF_TSRESOL && size == 1) {
                ticksPerSecond = ticksPerSecond(u8(value));
            } else if (u16(at) == IF_TSOFFSET && size == Long.BYTES) {
                offsetSeconds = Bytes.u64(window.array(), window.start() + value, bigEndian);
            }
            at = value + padded(size);
        }
        interfaces.add(new Interface(u16(8), u32(12), ticksPerSecond, offsetSeconds));
    }

    /** A power of two if the top bit is set, and else of ten. */
    private static long ticksPerSecond(int resolution) throws BadInput {
        boolean binary = resolution >= 0x80;
        int exponent = resolution & 0x7F;
        if (exponent > (binary ? 62 : 18)) {
            throw damaged("an interface's clock is too fine to count a second");
        }
        long ticks = 1;
        for (int i = 0; i < exponent; i++) {
            ticks *= binary ? 2 : 10;
        }
        return ticks;
    }

    private void readPacket(int type) throws BadInput {
        checkHolds(PACKET_HEADER);
        Interface source = source(type == ENHANCED_PACKET ? u32(8) : u16(8));
        time = source.nanos(u32(12) << Integer.SIZE | u32(16));
        frame(source, PACKET_HEADER, u32(20), u32(24));
        for (int at = PACKET_HEADER + padded(length); at + OPTION_HEADER < end && u16(at) != END_OF_OPTIONS; ) {
            if (u16(at) == PACKET_FLAGS && u16(at + 2) == Integer.BYTES) {
                corrupt = (u32(at + OPTION_HEADER) & DAMAGE_FLAGS) != 0;
            }
            at += OPTION_HEADER + padded(u16(at + 2));
        }
    }

    private static int padded(int size) {
        return (size + 3) & ~3;
    }

    /** It has no time, and keeps that of the packet before. */
    private void readSimplePacket() throws BadInput {
        checkHolds(SIMPLE_HEADER);
        Interface source = source(0);
        long original = u32(8);
        frame(
                source,
                SIMPLE_HEADER,
                source.snapLength == 0 ? original : Math.min(original, source.snapLength),
                original);
    }

    private void frame(Interface source, int header, long captured, long original) throws BadInput {
        checkHolds(header + captured);
        linkType = source.linkType;
        array = window.array();
        offset = window.start() + header;
        length = (int) captured;
        snapped = captured < original;
        corrupt = false;
    }

    private Interface source(long id) throws BadInput {
        if (id >= interfaces.size()) {
            throw damaged("a packet is from interface " + id + ", which its section does not describe");
        }
        interfaceId = (int) id;
        return interfaces.get(interfaceId);
    }

    private void checkHolds(long bytes) throws BadInput {
        if (bytes > end) {
            throw damaged("a block is shorter than its content");
        }
    }
}
