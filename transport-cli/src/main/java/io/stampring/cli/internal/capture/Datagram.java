package io.stampring.cli.internal.capture;

import io.stampring.cli.internal.framing.Bytes;

/**
 * Finds the UDP datagram in a frame, and describes the last one found. Lengths come from the IP and UDP headers, so
 * padding and trailers are left out. Checksums are not checked: a sender's own capture has none yet.
 */
final class Datagram {
    enum Kind {
        WHOLE,
        /** Its flow is known, but the snap length cut it. */
        SNAPPED,
        /** The first of several IP fragments. The others name no port, and count as other traffic. */
        FRAGMENT,
        /** Its flow is known, but its lengths contradict each other. */
        MALFORMED,
        /** The snap length left too little to tell what it is. */
        HEADLESS,
        UNKNOWN_LINK,
        OTHER
    }

    private static final int LINK_NULL = 0;
    private static final int LINK_ETHERNET = 1;
    private static final int LINK_RAW_BSD = 12;
    private static final int LINK_RAW_OPENBSD = 14;
    private static final int LINK_RAW = 101;
    private static final int LINK_LOOP = 108;
    private static final int LINK_LINUX_SLL = 113;
    private static final int LINK_IPV4 = 228;
    private static final int LINK_IPV6 = 229;
    private static final int LINK_LINUX_SLL2 = 276;

    private static final int IPV4 = 0x0800;
    private static final int IPV6 = 0x86DD;
    private static final int TAG = 4;
    private static final int IPV4_HEADER = 20;
    private static final int IPV6_HEADER = 40;
    private static final int IPV6_HOP_BY_HOP = 0;
    private static final int IPV6_ROUTING = 43;
    private static final int IPV6_FRAGMENT = 44;
    private static final int IPV6_DESTINATION = 60;
    private static final int IPV6_EXTENSION_UNIT = 8;
    private static final int UDP = 17;
    private static final int UDP_HEADER = 8;
    private static final int UDP_PORTS = 4;

    byte[] array = new byte[0];
    /** The payload, if it is whole. */
    int offset;

    int length;

    private long high;
    private long low;
    private int port;
    private int end;
    private boolean snapped;

    Kind find(CaptureReader frame) {
        array = frame.window.array();
        end = frame.offset + frame.length;
        snapped = frame.snapped;
        int at = frame.offset;
        return switch (frame.linkType) {
            case LINK_ETHERNET -> afterEtherType(at + 12, at + 14);
            case LINK_LINUX_SLL -> afterEtherType(at + 14, at + 16);
            case LINK_LINUX_SLL2 -> afterEtherType(at, at + 20);
            case LINK_NULL, LINK_LOOP -> loopback(at);
            case LINK_RAW, LINK_RAW_BSD, LINK_RAW_OPENBSD, LINK_IPV4, LINK_IPV6 -> ip(at);
            default -> Kind.UNKNOWN_LINK;
        };
    }

    boolean isOf(Flow flow) {
        return low == flow.low() && port == flow.port() && high == flow.high();
    }

    /** From 0 to 65,535. */
    int flowHash() {
        return (int) ((((high * 31 + low) * 65_537 + port) * 0x9E37_79B9_7F4A_7C15L) >>> 48);
    }

    Flow flow() {
        return new Flow(high, low, port);
    }

    private Kind afterEtherType(int typeAt, int contentAt) {
        int type = typeAt;
        for (int at = contentAt; at <= end; at += TAG) {
            int etherType = u16(type);
            if (etherType == IPV4 || etherType == IPV6) {
                return ip(at);
            }
            if (etherType != 0x8100 && etherType != 0x88A8 && etherType != 0x9100) { // the VLAN tags
                return Kind.OTHER;
            }
            type = at + 2;
        }
        return tooShort();
    }

    /** An address family in either byte order. That of IPv6 differs between systems. */
    private Kind loopback(int at) {
        if (at + Integer.BYTES > end) {
            return tooShort();
        }
        return switch (array[at] | array[at + 3]) {
            case 2, 10, 23, 24, 28, 30 -> ip(at + Integer.BYTES);
            default -> Kind.OTHER;
        };
    }

    private Kind ip(int at) {
        if (at + IPV4_HEADER > end) {
            return tooShort();
        }
        return switch (u8(at) >> 4) {
            case 4 -> ipv4(at);
            case 6 -> ipv6(at);
            default -> Kind.OTHER;
        };
    }

    private Kind ipv4(int at) {
        int header = (u8(at) & 0xF) * Integer.BYTES;
        int fragment = u16(at + 6);
        if (u8(at + 9) != UDP || header < IPV4_HEADER || (fragment & 0x1FFF) != 0) {
            return Kind.OTHER;
        }
        high = 0;
        low = Flow.IPV4_MAPPED | Bytes.u32(array, at + 16, true);
        return udp(at + header, at + u16(at + 2), (fragment & 0x2000) != 0);
    }

    private Kind ipv6(int start) {
        int at = start + IPV6_HEADER;
        int next = u8(start + 6);
        boolean fragmented = false;
        while (next == IPV6_HOP_BY_HOP || next == IPV6_ROUTING || next == IPV6_DESTINATION || next == IPV6_FRAGMENT) {
            if (at + IPV6_EXTENSION_UNIT > end) {
                return tooShort();
            }
            boolean isFragment = next == IPV6_FRAGMENT;
            if (isFragment && u16(at + 2) >> 3 != 0) {
                return Kind.OTHER;
            }
            fragmented |= isFragment && (u16(at + 2) & 1) != 0;
            next = u8(at);
            at += IPV6_EXTENSION_UNIT * (isFragment ? 1 : u8(at + 1) + 1);
        }
        if (next != UDP) {
            return Kind.OTHER;
        }
        if (at > end) {
            return tooShort();
        }
        high = Bytes.u64(array, start + 24, true);
        low = Bytes.u64(array, start + 32, true);
        return udp(at, start + IPV6_HEADER + u16(start + 4), fragmented);
    }

    private Kind udp(int at, int ipEnd, boolean fragmented) {
        if (at + UDP_PORTS > end) {
            return tooShort();
        }
        port = u16(at + 2);
        if (fragmented) {
            return Kind.FRAGMENT;
        }
        if (at + UDP_HEADER > end || at + u16(at + 4) > end) {
            return snapped ? Kind.SNAPPED : Kind.MALFORMED;
        }
        offset = at + UDP_HEADER;
        length = u16(at + 4) - UDP_HEADER;
        return length < 0 || offset + length > ipEnd ? Kind.MALFORMED : Kind.WHOLE;
    }

    private Kind tooShort() {
        return snapped ? Kind.HEADLESS : Kind.OTHER;
    }

    private int u8(int at) {
        return array[at] & 0xFF;
    }

    private int u16(int at) {
        return Bytes.u16(array, at, true);
    }
}
