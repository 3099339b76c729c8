/** A pipeline of processes on one ring: the journal and the risk check see each order first, and then trading does. */
@NullMarked
package io.stampring.examples.diamond;

import org.jspecify.annotations.NullMarked;
