/** The other transports, each set up as its own documentation advises. */
@NullMarked
package io.stampring.benchmarks.peers;

import org.jspecify.annotations.NullMarked;
