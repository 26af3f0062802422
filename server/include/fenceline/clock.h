/* A clock with no skew: 1, 2, 3 and so on, across threads and crashes. */
#pragma once

static unsigned long __clock;

unsigned long rdtscp(void) { return __fenceline_tick(&__clock) + 1; }
