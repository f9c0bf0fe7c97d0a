//! What a context remembers of one decision, in 16 bits.

/// From the top: the chance of a one, less a half, in 11 bits with a sign; a level in 3 bits that
/// rises with the decisions seen; and the last two of them. Zero has seen nothing.
#[derive(Clone, Copy)]
pub struct Counter(pub u16);

/// The bits below the chance.
pub const HISTORY: i16 = 31;

/// Half of the chance, less a half, that a one pulls towards; a zero pulls towards its negative.
/// Chances are in 65,536ths, and are halved so that their differences fit in 16 bits.
pub const TARGET: i16 = 16_368;

/// By level, the 256ths of the way that a decision moves the chance: about 1 / (seen + 1.5).
pub const RATES: [u8; 8] = [170, 102, 73, 52, 34, 20, 10, 3];

/// The least rate of a forgetful counter.
pub const FORGETFUL_RATE: u8 = 56;

/// By level, the chance in 128ths that a decision raises it. So eight levels count to about 40.
pub const PROMOTIONS: [u8; 8] = [128, 128, 128, 64, 32, 16, 6, 0];

/// Pseudo-random numbers for one update.
#[derive(Clone, Copy)]
pub struct Dice {
    /// Up to [`HISTORY`]. Rounding by it lets small steps add up, as rounding to nearest would not.
    pub rounding: i16,
    /// Below 128.
    pub promotion: i16,
}

/// `value` times `factor` 32,768ths, rounded.
#[inline(always)]
pub fn scaled(value: i16, factor: i16) -> i16 {
    ((i32::from(value) * i32::from(factor) + (1 << 14)) >> 15) as i16
}

impl Counter {
    #[inline(always)]
    pub fn chance(self) -> i16 {
        self.0 as i16 & !HISTORY
    }

    #[inline(always)]
    pub fn level(self) -> u16 {
        self.0 >> 2 & 7
    }

    /// A new counter after its first decision.
    #[inline(always)]
    pub fn once(bit: bool) -> Self {
        Self(0).after(
            bit,
            0,
            Dice {
                rounding: HISTORY / 2,
                promotion: 0,
            },
        )
    }

    #[inline(always)]
    pub fn after(self, bit: bool, least_rate: u8, dice: Dice) -> Self {
        let level = usize::from(self.level());
        let target = if bit { TARGET } else { -TARGET };
        let rate = i16::from(RATES[level].max(least_rate)) << 7;
        let step = scaled(target - (self.chance() >> 1), rate);
        let chance = self.chance().wrapping_add(step).wrapping_add(step);
        let chance = chance.saturating_add(dice.rounding) & !HISTORY;
        let level = self.level() + u16::from(i16::from(PROMOTIONS[level]) > dice.promotion);
        Self(chance as u16 | level << 2 | (self.0 & 1) << 1 | u16::from(bit))
    }
}
