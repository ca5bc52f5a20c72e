// Descriptors being made, connected and closed.
#pragma once

/** Call as a recording begins: the table of channels describes this process. */
void own_descriptors(void);
void forget_descriptor(int descriptor);
