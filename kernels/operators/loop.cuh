// repeat(loop, plan, step) runs the steps of an algorithm without the host: one thread calls
// plan(), then a team of threads calls step(), and so on. Each sees all that the other has written.
//
// plan() decides what comes next, notes that in the loop's state, and returns about how many items
// the step will take, or 0 to finish. That number sizes the team, and any gives the same result.
// step() calls operators, as a kernel would.
//
// A launch ends when it has spent its budget, and the host launches again, so nothing but the state
// may last from one step to the next.
//
// A file that includes this one must do so first, and every kernel in it must loop.
#pragma once
#define KERNELS_LOOP
#include "operators/operators.cuh"

constexpr int MAX_STEPS_PER_LAUNCH = 4096;

// The size of the next step's team, or 0 if this launch is over.
template <class Plan>
DEVICE int plan_team(const Loop& loop, Plan plan) {
  i64* const words = loop.words;
  const i64 spent = words[Loop::SPENT];
  const bool is_spent = loop.mode == Loop::WHOLE && spent >= loop.budget;
  const i64 work = is_spent ? 0 : plan();
  if (work == 0) words[Loop::IS_FINISHED] = !is_spent;
  words[Loop::SPENT] = is_spent ? 0 : spent + work + loop.budget / MAX_STEPS_PER_LAUNCH;
  return int(minimum(loop.max_team, (work + loop.grain - 1) / loop.grain));
}

#ifdef __CUDACC__
#include "operators/cuda/loop.cuh"
#else
// The work of a step that may read every row.
DEVICE i64 pass_work(const Csr& graph) { return graph.n + graph.offsets[graph.n]; }

// The calling thread plans, and takes thin steps alone. For a wide one, a team enters the kernel
// afresh.
template <class Plan, class Step>
DEVICE void repeat(const Loop& loop, Plan plan, Step step) {
  runtime::Worker& worker = runtime::this_worker();
  const bool is_one_step = worker.is_in_team();
  do {
    const int team = is_one_step ? 1 : plan_team(loop, plan);
    if (team == 0) return;
    team == 1 ? step() : worker.run_with_team(team);
  } while (!is_one_step && !worker.interrupted());
}
#endif
