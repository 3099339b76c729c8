/** Exchange feeds that come as datagrams: their protocols, their sequencing, and live UDP. */
@NullMarked
package io.stampring.cli.internal.feed;

import org.jspecify.annotations.NullMarked;
