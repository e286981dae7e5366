// What comes before and after Borůvka's rounds: the lists of edges that they take, and their
// result.
#include "forest/order.cuh"
#include "primitives/union_find.cuh"

// `extremes` starts at the lowest integer. It receives the greatest key, the complement of the
// least, and the complement of the mask of the trailing zeros that all keys have.
extern "C" __global__ void measure_keys(Weights weights, i64 m, i64* extremes) {
  MaxReducer greatest(extremes), least(extremes + 1), zeros(extremes + 2);
  for_each_index(m, [&](i64 edge) {
    const Key key = key_of(weights, edge);
    if (!key.is_number) return;
    greatest.offer(key.value);
    least.offer(~key.value);
    const u64 bits = u64(key.value ^ weights.flip);
    zeros.offer(~i64(((bits & -bits) - 1) & u64(NO_WORD)));
  });
}

// The word of the given rank among one edge from each `stride`.
extern "C" __global__ void sample_pivot_word(Weights weights, Ranking ranking, int samples,
                                             i64 stride, int rank, i64* pivot) {
  const EdgeOrder order{weights, ranking};
  for_each_index(samples, [&](i64 i) {
    const i64 word = order.word_of(sampled_index(i, stride));
    int before = 0;
    NO_UNROLL
    for (int other = 0; other < samples; ++other) {
      const i64 rival = order.word_of(sampled_index(other, stride));
      before += rival == word ? other < i : order.precedes(rival, word);
    }
    if (before == rank) *pivot = word;
  });
}

// The words of the edges that precede the pivot, or of all that have a weight.
extern "C" __global__ void list_light_edges(Weights weights, Ranking ranking, i64 m,
                                            Maybe<const i64> pivot, PairQueue words) {
  const EdgeOrder order{weights, ranking};
  const i64 bound = pivot != nullptr ? *pivot : NO_WORD;
  filter(m, words, [=](i64 edge) {
    const i64 word = order.word_of(edge);
    return kept_if(order.precedes(word, bound), word);
  });
}

// Unlike `compress`, it is quick on long chains, and may leave a few vertices below a non-root.
extern "C" __global__ void flatten_trees(int* parent, i64 n) {
  for_each_index(n, [=](i64 v) { store(parent + v, find_root(parent, int(v))); });
}

// The words of the edges that may still join two clusters. No light edge can.
extern "C" __global__ void list_heavy_edges(Weights weights, Ranking ranking, EdgeList edges,
                                            const int* parent, PairQueue words) {
  const EdgeOrder order{weights, ranking};
  filter_where(
      edges.m, words,
      [=](i64 edge) { return parent[edges.sources[edge]] != parent[edges.targets[edge]]; },
      [=](i64 edge) {
        const i64 word = order.word_of(edge);
        return kept_if(word != NO_WORD, word);
      });
}

// Puts each listed word's ends beside it, and cuts the list into segments.
extern "C" __global__ void attach_ends(Weights weights, Ranking ranking, EdgeList edges,
                                       PairQueue words, i64* ends, Segments segments) {
  const EdgeOrder order{weights, ranking};
  const i64 count = *words.size;
  for_each_index(count, [=](i64 i) {
    const i64 edge = order.edge_of(words.items[i]);
    ends[i] = make_pair(edges.sources[edge], edges.targets[edge]);
  });
  for_each_index((count + segments.room - 1) / segments.room, [=](i64 s) {
    segments.lengths[s] = int(minimum(segments.room, count - s * segments.room));
  });
}

// Among sorted words: those that share their prefix with a neighbour.
extern "C" __global__ void mark_unsure_words(Weights weights, Ranking ranking, const i64* words,
                                             i64 count, RankedSet unsure) {
  const EdgeOrder order{weights, ranking};
  mark_each(count, unsure, [=](i64 i) {
    return (i > 0 && order.is_unsure(words[i - 1], words[i])) ||
           (i + 1 < count && order.is_unsure(words[i], words[i + 1]));
  });
}

extern "C" __global__ void find_misplaced_word(Weights weights, Ranking ranking, const i64* words,
                                               i64 count, i64* found) {
  const EdgeOrder order{weights, ranking};
  find_first(count - 1, found, [=](i64 i) { return order.precedes(words[i + 1], words[i]); });
}

extern "C" __global__ void list_keys(Weights weights, Ranking ranking, const i64* words, i64 count,
                                     i64* keys) {
  const EdgeOrder order{weights, ranking};
  for_each_index(count, [=](i64 i) { keys[i] = key_of(weights, order.edge_of(words[i])).value; });
}

extern "C" __global__ void put_words(const int* places, const i64* values, i64 count, i64* words) {
  for_each_index(count, [=](i64 i) { words[places[i]] = values[i]; });
}

// Turns each word into its edge's number, and copies the edge's ends and weight.
extern "C" __global__ void describe_edges(Weights weights, Ranking ranking, EdgeList edges,
                                          i64* words, i64 count, int* sources, int* targets,
                                          u8* copied) {
  const EdgeOrder order{weights, ranking};
  const int width = weights.type == ALL_EQUAL ? 0 : is_wide(weights) ? 8 : 4;
  for_each_index(
      count,
      [=](i64 i) {
        const i64 edge = words[i] = order.edge_of(words[i]);
        sources[i] = edges.sources[edge];
        targets[i] = edges.targets[edge];
        const u8* weight = weights.bytes + width * edge;
        if (width == 8) reinterpret_cast<i64*>(copied)[i] = *reinterpret_cast<const i64*>(weight);
        if (width == 4) reinterpret_cast<int*>(copied)[i] = *reinterpret_cast<const int*>(weight);
      },
      [=](i64 i) {
        const i64 edge = order.edge_of(words[i]);
        prefetch(edges.sources + edge);
        prefetch(edges.targets + edge);
        prefetch(weights.bytes + width * edge);
      });
}
