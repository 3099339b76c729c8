/** The launcher of the examples. Each example has a package of its own. */
@NullMarked
package io.stampring.examples;

import org.jspecify.annotations.NullMarked;
