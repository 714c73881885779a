#pragma once
#include <stdio.h>

#include "devs.h"

/* What C sees of each field. */
static void describe(char *words, size_t room, const char *greeting, const All *all) {
    snprintf(words, room, "%s %d %g %d %u %s %d %d %g %d %zu %s %d %llu", greeting, all->small, all->double_,
             all->flag, all->letter, all->text.bytes, all->mode == Mode_Fast, all->maybe.value._0,
             all->maybe.value._1, all->grid.items[1].items[2], all->type.length, all->type.items[1].value.bytes,
             all->tree.below.items[0].tag, (unsigned long long)all->large);
}
