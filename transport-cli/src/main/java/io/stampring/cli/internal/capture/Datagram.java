package io.stampring.cli.internal.capture;

import io.stampring.cli.internal.framing.Bytes;
import java.util.BitSet;

/**
 * Finds the UDP datagram in a frame, and describes the last one found. Lengths come from the IP and UDP headers, so
 * padding and trailers are left out. Checksums are not checked: a sender's own capture has none yet.
 */
final class Datagram {
    /** What a frame is, and for one that may hide a packet of the feed, why it is left out. */
    enum Kind {
        WHOLE(true, ""),
        SNAPPED(true, "cut by the snap length; capture with `tcpdump -s 0`"),
        /** The first of several. The others name no port, and count as other traffic. */
        FRAGMENT(true, "in IP fragments, which are not joined; have the sender keep within the MTU"),
        /** Only its address is known. */
        LATER_FRAGMENT(false, "that continue an IP packet whose start is missing; have the sender keep within the MTU"),
        MALFORMED(true, "whose IP and UDP lengths do not fit the frame"),
        TUNNELLED(true, "inside a tunnel (GRE, ERSPAN or IP in IP); capture behind the tunnel's end"),
        CORRUPT(false, "that the capture marks as corrupt; check the cable and the network card"),
        HEADLESS(false, "cut inside the headers by the snap length; capture with `tcpdump -s 0`"),
        BROKEN(false, "with headers that are too short or make no sense; check what wrote the capture"),
        UNKNOWN_LINK(false, "of a link type that cannot be read; capture on Ethernet, loopback or any"),
        OTHER(false, "");

        /** Whether its flow is known. */
        final boolean hasFlow;

        final String reason;

        Kind(boolean hasFlow, String reason) {
            this.hasFlow = hasFlow;
            this.reason = reason;
        }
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
    private static final int MPLS = 0x8847;
    private static final int MPLS_MULTICAST = 0x8848;
    private static final int PPPOE = 0x8864;
    private static final int ARISTA = 0xD28B;
    private static final int JUMBO_LLC = 0x8870;
    /** Up to here, an Ethernet frame's type is its length, and LLC follows. */
    private static final int LONGEST_LLC = 1500;

    private static final int MACS = 12;
    private static final int AUTHENTICATION = 51;
    private static final int GRE = 47;
    private static final int MOST_TUNNELS = 4;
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

    /** What the last frame of the kind {@code OTHER} was. */
    String traffic = "";

    /** By the low bits of their ids, the IP packets whose first fragment has been seen. */
    private final BitSet begun = new BitSet(Character.MAX_VALUE + 1);

    private int tunnels;
    private long high;
    private long low;
    private int port;
    private int end;
    private boolean snapped;

    Kind find(Frame frame) {
        Kind kind = findUnchecked(frame);
        return frame.corrupt ? Kind.CORRUPT : kind;
    }

    /** The same, even if the frame is marked as corrupt. */
    Kind findUnchecked(Frame frame) {
        array = frame.array;
        tunnels = 0;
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

    boolean hasAddressOf(Flow flow) {
        return low == flow.low() && high == flow.high();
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
        for (int at = contentAt; at <= end; ) {
            int etherType = u16(type);
            if (etherType == IPV4 || etherType == IPV6) {
                return ip(at);
            }
            int tag = tagLength(etherType, at);
            if (tag == 0) {
                return afterTags(etherType, at);
            }
            at += tag;
            type = at - Short.BYTES;
        }
        return tooShort();
    }

    /** The length of a header that ends with the type of what follows it, or 0 if this is none. */
    private int tagLength(int etherType, int at) {
        return switch (etherType) {
            case 0x8100, 0x88A8, 0x9100, 0x9200, 0x9300 -> 4; // VLAN
            case 0x8926, 0x892F, 0xF1C1 -> 6; // VN-Tag, HSR, 802.1CB
            case 0x893F, 0x8909 -> 8; // 802.1BR, Cisco's metadata
            case 0x88E7 -> 6 + MACS; // 802.1ah
            case ARISTA -> aristaLength(at);
            default -> (etherType <= LONGEST_LLC || etherType == JUMBO_LLC) && mayBeSnap(at) ? 8 : 0;
        };
    }

    /** Subtype 1 is a time, whose version says whether it has 64 bits or 48. */
    private int aristaLength(int at) {
        if (at + Integer.BYTES > end) {
            return Integer.BYTES;
        }
        if (u16(at) != 1) {
            return 0;
        }
        return (u8(at + 3) & 0xF0) == 0x20 ? 12 : 14;
    }

    /** LLC with SNAP, under one of the two organisation codes that are followed by an Ethernet type. */
    private boolean mayBeSnap(int at) {
        if (at + 6 > end) {
            return snapped;
        }
        return Bytes.u32(array, at, true) == 0xAAAA_0300L && (u16(at + 4) == 0 || u16(at + 4) == 0xF8);
    }

    private Kind afterTags(int etherType, int at) {
        return switch (etherType) {
            case MPLS, MPLS_MULTICAST -> mpls(at);
            case PPPOE -> pppoe(at);
            case 0x0806 -> other("ARP");
            case 0x88E5 -> other("MACsec");
            default -> other("other than IP");
        };
    }

    private Kind mpls(int start) {
        for (int at = start; at + Integer.BYTES < end; at += Integer.BYTES) {
            if ((u8(at + 2) & 1) != 0) { // the last label
                int version = u8(at + Integer.BYTES) >> 4;
                return version == 4 || version == 6 ? ip(at + Integer.BYTES) : other("an MPLS tunnel");
            }
        }
        return tooShort();
    }

    private Kind pppoe(int at) {
        if (at + 8 > end) {
            return tooShort();
        }
        return u16(at + 6) == 0x21 || u16(at + 6) == 0x57 ? ip(at + 8) : other("PPPoE");
    }

    /** An address family in either byte order. That of IPv6 differs between systems. */
    private Kind loopback(int at) {
        if (at + Integer.BYTES > end) {
            return tooShort();
        }
        return switch (array[at] | array[at + 3]) {
            case 2, 10, 23, 24, 28, 30 -> ip(at + Integer.BYTES);
            default -> other("other than IP");
        };
    }

    private Kind ip(int at) {
        if (at + IPV4_HEADER > end) {
            return tooShort();
        }
        return switch (u8(at) >> 4) {
            case 4 -> ipv4(at);
            case 6 -> ipv6(at);
            default -> Kind.BROKEN;
        };
    }

    private Kind ipv4(int start) {
        int at = start + (u8(start) & 0xF) * Integer.BYTES;
        int fragment = u16(start + 6);
        int next = u8(start + 9);
        if (at < start + IPV4_HEADER) {
            return Kind.BROKEN;
        }
        high = 0;
        low = Flow.IPV4_MAPPED | Bytes.u32(array, start + 16, true);
        if ((fragment & 0x1FFF) != 0) {
            return laterFragment(next, u16(start + 4));
        }
        boolean fragmented = (fragment & 0x2000) != 0;
        if (fragmented) {
            begun.set(u16(start + 4));
        }
        return afterIp(next, at, ipEnd(start, u16(start + 2)), fragmented);
    }

    private Kind ipv6(int start) {
        int at = start + IPV6_HEADER;
        if (at > end) {
            return tooShort();
        }
        high = Bytes.u64(array, start + 24, true);
        low = Bytes.u64(array, start + 32, true);
        int next = u8(start + 6);
        boolean fragmented = false;
        while (next == IPV6_HOP_BY_HOP || next == IPV6_ROUTING || next == IPV6_DESTINATION || next == IPV6_FRAGMENT) {
            if (at + IPV6_EXTENSION_UNIT > end) {
                return tooShort();
            }
            boolean isFragment = next == IPV6_FRAGMENT;
            next = u8(at);
            if (isFragment && u16(at + 2) >> 3 != 0) {
                return laterFragment(next, u16(at + 6));
            }
            if (isFragment && (u16(at + 2) & 1) != 0) {
                fragmented = true;
                begun.set(u16(at + 6));
            }
            at += IPV6_EXTENSION_UNIT * (isFragment ? 1 : u8(at + 1) + 1);
        }
        return afterIp(next, at, ipEnd(start + IPV6_HEADER, u16(start + 4)), fragmented);
    }

    /** A sender that leaves segmenting to its network card captures a length of 0. */
    private int ipEnd(int from, int stated) {
        return stated == 0 ? end : from + stated;
    }

    private Kind laterFragment(int protocol, int id) {
        return protocol == UDP && !begun.get(id) ? Kind.LATER_FRAGMENT : other("IP fragments");
    }

    private Kind afterIp(int protocol, int start, int ipEnd, boolean fragmented) {
        int at = start;
        int next = protocol;
        while (next == AUTHENTICATION) {
            if (at + 2 > end) {
                return tooShort();
            }
            next = u8(at);
            at += (u8(at + 1) + 2) * Integer.BYTES;
        }
        return next == UDP ? udp(at, ipEnd, fragmented) : notUdp(next, at);
    }

    private Kind notUdp(int protocol, int at) {
        return switch (protocol) {
            case 4, 41, GRE -> tunnel(protocol, at);
            case 6 -> other("TCP");
            case 1, 58 -> other("ICMP");
            case 2 -> other("IGMP");
            case 50 -> other("an IPsec tunnel");
            case 132 -> other("SCTP");
            default -> other("IP other than UDP");
        };
    }

    /** Looks inside only for the flow. What a tunnel carries is often in the capture a second time, unwrapped. */
    private Kind tunnel(int protocol, int at) {
        Kind inner = Kind.OTHER;
        if (++tunnels <= MOST_TUNNELS) {
            inner = protocol == GRE ? gre(at) : ip(at);
        }
        if (inner.hasFlow) {
            return Kind.TUNNELLED;
        }
        return inner == Kind.HEADLESS ? inner : other(protocol == GRE ? "a GRE tunnel" : "an IP tunnel");
    }

    private Kind gre(int start) {
        if (start + Integer.BYTES > end) {
            return tooShort();
        }
        int at = start + Integer.BYTES * (1 + Integer.bitCount(u8(start) & 0xB0)); // checksum, key, number
        int ethernet =
                switch (u16(start + 2)) {
                    case 0x6558 -> at;
                    case 0x88BE -> (u8(start) & 0x10) == 0 ? at : at + 8; // ERSPAN I and II
                    case 0x22EB -> at + 12 <= end && (u8(at + 11) & 1) != 0 ? at + 20 : at + 12; // ERSPAN III
                    default -> -1;
                };
        return ethernet < 0
                ? afterEtherType(start + 2, at)
                : afterEtherType(ethernet + MACS, ethernet + MACS + Short.BYTES);
    }

    private Kind other(String what) {
        traffic = what;
        return Kind.OTHER;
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
        return snapped ? Kind.HEADLESS : Kind.BROKEN;
    }

    private int u8(int at) {
        return array[at] & 0xFF;
    }

    private int u16(int at) {
        return Bytes.u16(array, at, true);
    }
}
