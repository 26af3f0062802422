import type { RefObject } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";

/** The band moves in steps of this many pixels, so that most scrolling redraws nothing. */
const BAND_STEP = 1000;

export function usePageWidth(): number {
  const [width, setWidth] = useState(document.body.clientWidth);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setWidth(document.body.clientWidth));
    observer.observe(document.body);
    return () => observer.disconnect();
  }, []);
  return width;
}

/** The heights within a picture, before scaling, that are in the window or near it. */
export function useBandInSight(
  picture: RefObject<Element>,
  isNeeded: boolean,
  scale: number,
): [number, number] | undefined {
  const [step, setStep] = useState(0);
  useLayoutEffect(() => {
    if (!isNeeded) return undefined;
    const update = (): void =>
      setStep(Math.floor(-(picture.current?.getBoundingClientRect().top ?? 0) / BAND_STEP));
    update();
    window.addEventListener("scroll", update, { passive: true });
    return () => window.removeEventListener("scroll", update);
  });
  if (!isNeeded) return undefined;
  return [
    ((step - 1) * BAND_STEP) / scale,
    ((step + 2) * BAND_STEP + window.screen.height) / scale,
  ];
}
