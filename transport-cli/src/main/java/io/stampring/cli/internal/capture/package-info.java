/** Packet captures: pcap and pcapng files, the UDP datagrams in them, and the choice of a feed among those. */
@NullMarked
package io.stampring.cli.internal.capture;

import org.jspecify.annotations.NullMarked;
