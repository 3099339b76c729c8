/** Many clients and one gateway. Any of them may be killed, and each order still gets exactly one reply. */
@NullMarked
package io.stampring.examples.gateway;

import org.jspecify.annotations.NullMarked;
