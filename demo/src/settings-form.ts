import { find, named } from './dom.js';
import type { Dataset, Settings } from './protocol.js';

type Choices = Pick<Settings, 'estimator' | 'shown' | 'kernel' | 'edge' | 'method'>;

/** The choices of estimator, kernel, correction and selector, kept to those that go together. */
export class SettingsForm {
  constructor(
    private readonly form: HTMLFormElement,
    onChange: () => void,
  ) {
    form.onchange = ({ target }): void => {
      if (target === named(form, 'estimator') && this.read().estimator === 'types') {
        named(form, 'method').value = 'type-likelihood';
      }
      this.reconcile();
      onChange();
    };
  }

  get estimatorName(): string {
    return named(this.form, 'estimator').selectedOptions[0].text;
  }

  read(): Choices {
    const entries = Array.from(this.form.querySelectorAll('select'), ({ name, value }) => [name, value]);
    return Object.fromEntries(entries);
  }

  write(settings: Choices): void {
    for (const [name, value] of Object.entries(settings)) named(this.form, name).value = String(value);
    this.reconcile();
  }

  /** Offers the estimators for which the dataset has the columns. */
  offerFor({ columns, hasRaster }: Dataset): void {
    this.option('covariate').disabled = this.option('classes').disabled = !hasRaster;
    this.option('mean').disabled = columns.value === undefined;
    this.option('types').disabled = this.option('risk').disabled = columns.type === undefined;
    this.reconcile();
  }

  private option(value: string): HTMLOptionElement {
    return find<HTMLOptionElement>(this.form, `option[value="${value}"]`);
  }

  private reconcile(): void {
    const leaveDisabled = (select: HTMLSelectElement): void => {
      if (select.selectedOptions[0].disabled) select.selectedIndex = 0;
    };
    leaveDisabled(named(this.form, 'estimator'));
    const { estimator } = this.read();
    this.option('type-likelihood').disabled = estimator !== 'types';
    const hasErrors = ['multiscale', 'adaptive', 'fixed'].includes(estimator);
    named(this.form, 'shown').disabled = this.option('error').disabled = !hasErrors;
    leaveDisabled(named(this.form, 'shown'));
    leaveDisabled(named(this.form, 'method'));
    const choosesForItself = ['multiscale', 'delaunay', 'voronoi', 'covariate', 'classes'].includes(
      estimator,
    );
    named(this.form, 'kernel').disabled = named(this.form, 'method').disabled = choosesForItself;
    named(this.form, 'edge').disabled = estimator !== 'adaptive' && estimator !== 'fixed';
  }
}
