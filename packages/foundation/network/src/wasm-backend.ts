import { load, plus, times, VECTOR_BYTES } from "@eprnet/kernels";
import { defineBackward, defineGradientSum } from "./backward.ts";
import { withoutQuadratic } from "./quadratic.ts";
import { type KernelOptions, RowKernel, RowKernelBuilder } from "./row-kernel.ts";
import type { Backend } from "./rows.ts";

/** The threaded WebAssembly SIMD back end: all channels go forward together, and one pass comes back. */
export function wasmBackend(options: KernelOptions): Backend {
  const builder = new RowKernelBuilder(options);
  const { kernel, simd, count, parameters } = builder;
  const laneSums = kernel.scratch(count * VECTOR_BYTES);
  const stride = VECTOR_BYTES * Math.ceil(count / 2);
  const [taskSums, total] = [builder.taskLimit, 1].map((sets) => kernel.allocate(sets * stride));

  const collect = kernel.define("collect", 2, (body, sums, out) => {
    body.loop(sums, plus(sums, count * VECTOR_BYTES), VECTOR_BYTES, (at) => {
      body.emit(`(f64.store ${out} ${simd.total(body.vector(load(at)))})`);
      body.store(at, 0, simd.zero);
      body.set(out, plus(out, 8));
    });
  });
  kernel.task("gradient", (body, task, thread) => {
    builder.overTiles(body, task, thread, "loss", (tile, work) => {
      body.call(defineBackward(kernel, tile, parameters), work);
      body.call(defineGradientSum(kernel, tile), work, laneSums.of(thread));
    });
    body.call(collect, laneSums.of(thread), plus(taskSums, times(task, stride)));
  });

  kernel.task("total", (body, _index, _thread, tasks) =>
    body.loop(0, 8 * count, VECTOR_BYTES, (at) => {
      const sum = body.vector(simd.zero);
      body.loop(at, times(tasks, stride), stride, (part) =>
        body.set(sum, kernel.f64.add(sum, load(part, taskSums))),
      );
      body.store(at, total, sum);
    }),
  );

  const rows = new RowKernel(builder);
  const sums = rows.team.doubles(total, count);
  return {
    lossAndGradient(values, terms, gradient, meanwhile) {
      rows.load(
        terms.map((term, index) => withoutQuadratic(options.architecture, options.layouts[index], term)),
      );
      rows.run("gradient", values, meanwhile);
      rows.team.run("total", 1, rows.tasks);
      gradient.set(sums);
      return rows.terms.map((term) => term.meanSquare());
    },
    close: () => rows.team.close(),
  };
}
